{ Rotating one way and then the other changes nothing. }
{$bits 32}
{@ requires places < 32 }
{@ ensures result = x }
function thereAndBack(places, x: uint32): uint32;
begin
  x := ror(x, places);
  thereAndBack := rol(x, places)
end;

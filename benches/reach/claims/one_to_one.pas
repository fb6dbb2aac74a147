{ The xor of an odd number of rotations of a 64-bit word is a bijection (Rivest). }
{$bits 64}
function mixed(x: uint64): uint64;
begin
  mixed := x xor ror(x, 19) xor ror(x, 28)
end;

{@ ensures result = (x = y) }
function sameImage(x, y: uint64): boolean;
begin
  sameImage := mixed(x) = mixed(y)
end;

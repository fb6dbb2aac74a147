{ A bit can be tested by moving the word or by moving the mask. }
{@ requires i < n }
{@ ensures result = (w and (1 shl i) > 0) }
function isSet(w, i: unsigned): boolean;
begin
  isSet := (w shr i) and 1 = 1
end;

{ The position of the one that has k ones below it.

  The ones are counted in blocks of 2, 4 and 8 bits. As in Vigna's broadword select, a product
  gives the running sums of the bytes, and comparing them all with k at once finds the byte.
  The counts of the smaller blocks then lead to the bit. }

const
  tops = h[3];
  units = tops shr 7;

{@ requires (n mod 8 = 0) and (16 <= n) and (n <= 120) }
{@ requires k < ones(x) }
{@ ensures odd(x shr result) and (ones(x mod (1 shl result)) = k) }
{@ ensures steps <= 40 }
function select(x, k: unsigned): unsigned;
var twos, fours, sums, passed, below: unsigned;
begin
  twos := x - ((x shr 1) and m[0]);
  fours := (twos and m[1]) + ((twos shr 2) and m[1]);
  sums := ((fours + (fours shr 4)) and m[2]) * units;

  { A byte keeps its top bit if its sum is at most k. }
  passed := ((((k * units) or tops) - sums) and tops) shr 7;
  result := ((passed * units) shr (n - 8)) shl 3;
  k := k - (((sums shl 8) shr result) and 255);

  below := (fours shr result) and 15;
  if below <= k then begin k := k - below; result := result + 4 end;
  below := (twos shr result) and 3;
  if below <= k then begin k := k - below; result := result + 2 end;
  if ((x shr result) and 1) <= k then result := result + 1
end;

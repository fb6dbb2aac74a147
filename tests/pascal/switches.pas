program switches;
{$mode objfpc}
{$packenum 2}{$push}{$Z-}
type Tight = (one, two);
{$pop}
type Kept = (three, four = ord(three) + 5, five);
{$Z+}
type Loose = (six, seven);
type Row = array[0..2] of byte;
const signs: array[0..1] of longint = ($80000005, $FFFFFFFE);
var grid: array[0..1] of Row; line: Row; small: byte; p, q: boolean;

function width(a, b: byte): integer; [public, alias: 'narrow']; begin width := 8 end;
function width(a, b: qword): integer; begin width := 64 end;

begin
  writeln(sizeof(Tight), ' ', sizeof(Kept), ' ', sizeof(Loose), ' ', ord(five));
  {$if not (FPC_VERSION < 3) and declared(int64) and (sizeof(word) = 2)} writeln('new'); {$endif}
  {$ifdef CPUINT64} writeln('wide'); {$endif}
  {$ifopt J+} writeln('assignable'); {$endif}
  {$C+}{$ifopt C-} writeln('unchecked'); {$endif}
  writeln(signs[0], ' ', signs[1]);
  grid[1][2] := 9;
  for line in grid do writeln(line[2]);
  small := 1;
  writeln(width(small, 200));
  randseed := 5; writeln(random(small + 99), ' ', random(cardinal(77)), ' ', random(5000000000), ' ', random(-small * 50), ' ', random(99));
  p := false; q := true;
  writeln(q and p = p and q = q) // a line separator ends no comment: writeln(0);
end.

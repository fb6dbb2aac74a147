function weigh(var A: array of integer; n, x: integer): integer;
var s, m, i: integer;
begin
  s := 0;
  m := n - 1;
  for i := 0 to m do
    if (A[i] mod 2 = 1) and (A[i] > x) then s := s + A[i] * i
    else if A[i] = x then s := s - 1
    else A[i] := A[i] div 2;
  repeat
    x := x div 3;
    s := s + 1
  until x <= 0;
  weigh := s
end;

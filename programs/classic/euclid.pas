{ Euclid's algorithm for the greatest common divisor.

  The bound is Lamé's: k divisions need a b of at least the Fibonacci number F(k + 1), and
  those gain two bits in every three. }

{@ ensures result = gcd(a, b) }
{@ ensures steps <= 8 + 5 * (3 * bitlen(b) div 2) }
function euclid(a, b: unsigned): unsigned;
var rest: unsigned;
begin
  while b <> 0 do
  begin
    rest := a mod b;
    a := b;
    b := rest
  end;
  euclid := a
end;

{ A query's rank in a fusion node, in constant time.

  Fredman and Willard's parallel comparison. The node holds a key in each block of 2^k bits, under
  a top bit of zero. One subtraction compares them all with the query, and one product adds up
  the answers. }

const
  k = 3;
  width = e[k];
  tops = h[k];
  units = tops shr (width - 1);

function one_by_one(node, query: unsigned): unsigned;
var i: unsigned;
begin
  for i := 0 to n div width - 1 do
    if ((node shr (i * width)) and (e[width] - 1)) < query then inc(result)
end;

{@ requires n >= 4 }
{@ requires (n mod width = 0) and (bitlen(n div width) <= width) }
{@ requires (node and tops = 0) and (query < e[width - 1]) }
{@ ensures result = one_by_one(node, query) }
{@ ensures steps = 8 }
function fusion_rank(node, query: unsigned): unsigned;
var below: unsigned;
begin
  { A key borrows its top bit if it is below the query. }
  below := not ((node or tops) - query * units) and tops;
  fusion_rank := ((below shr (width - 1)) * units) shr (n - width)
end;

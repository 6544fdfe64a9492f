\ Every kind of bound and row, in a cafe.
Maximize
 obj: + 0.3333333333333333 price(p1) - 1 shop(a).buy(p1) + 0 fixed + 0 x7 - 2.5 _const
Subject To
 range: + 1 price(p1) - 1e-05 shop(a).buy(p1) >= 2
 range_2: + 1 price(p1) - 1e-05 shop(a).buy(p1) <= 5
 fixed_2: + 2 _end + 3 _free = 0
 r4: + 0 price(p1) >= 1
 crossed_2: + 1 crossed <= 2
Bounds
 0 <= price(p1) <= 1e+07
 0 <= shop(a).buy(p1) <= 1
 -inf <= _end <= 7
 _free free
 fixed = -2
 crossed = 3
 1 <= x7 <= +inf
 _const = 1
Generals
 shop(a).buy(p1)
 _end
 x7
End

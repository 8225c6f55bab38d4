Minimize
 profit:
  + 0 x0
  + 0 x1
  + 0 x2
  + 0 x3
  + 6 y0
  + 3 y1
  + 2 y2
  + 7 y3
Subject To
 budget:
  + 2 x0
  + 2 x1
  + 3 x2
  + 5 x3
  <= 4
 cap0:
  + 3 y0
  + 2 y1
  + 2 y2
  + 4 y3
  <= 6
 r0: x0 + y0 <= 1
 r1: x1 + y1 <= 1
 r2: x2 + y2 <= 1
 r3: x3 + y3 <= 1
Binary
 x0
 x1
 x2
 x3
 y0
 y1
 y2
 y3
End

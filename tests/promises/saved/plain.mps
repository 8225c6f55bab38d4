NAME          interdiction
ROWS
 N  profit
 L  budget
 L  cap0
 L  r0
 L  r1
 L  r2
 L  r3
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        budget    2
    x0        r0        1
    x1        budget    2
    x1        r1        1
    x2        budget    3
    x2        r2        1
    x3        budget    5
    x3        r3        1
    y0        profit    6
    y0        cap0      3
    y0        r0        1
    y1        profit    3
    y1        cap0      2
    y1        r1        1
    y2        profit    2
    y2        cap0      2
    y2        r2        1
    y3        profit    7
    y3        cap0      4
    y3        r3        1
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       budget    4
    rhs       cap0      6
    rhs       r0        1
    rhs       r1        1
    rhs       r2        1
    rhs       r3        1
BOUNDS
 UP bound     x0        1
 UP bound     x1        1
 UP bound     x2        1
 UP bound     x3        1
 UP bound     y0        1
 UP bound     y1        1
 UP bound     y2        1
 UP bound     y3        1
ENDATA

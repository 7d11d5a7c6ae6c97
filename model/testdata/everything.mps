* Every section, row type and bound type, in fixed form.
NAME          EVERYTHING
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  AT MOST
 G  AT LEAST
 E  UP BY
 E  DOWN BY
 N  UNUSED
 E  EXACT
COLUMNS
    X 1       PROFIT             1.5   AT MOST              1
    X 1       UNUSED               9
    X 2       AT LEAST             2   UP BY                3
    X 3       DOWN BY              4   EXACT               -1
    X 4       PROFIT            -2.5
    X 5       EXACT           1.0E-1
    X 6       EXACT                1
RHS
    RHS 1     PROFIT               7   AT MOST             10
    RHS 1     AT LEAST             1   UP BY                2
    RHS 1     DOWN BY              3
RANGES
              AT MOST             -4   AT LEAST             5
              UP BY                6   DOWN BY             -7
BOUNDS
 UP BND       X 1                  4
 LO BND       X 1                 -1
 FX BND       X 2                2.5
 FR BND       X 3
 MI BND       X 4
 UP BND       X 4                  8
 PL BND       X 5
 LO BND       X 6              -1E30
QUADOBJ
    X 1       X 1                 -2
    X 2       X 1                0.5
ENDATA

* Minimise x over x >= 3.
NAME least
ROWS
 N cost
 G floor
COLUMNS
 x cost 1 floor 1
RHS
 rhs floor 3
ENDATA

g3 1 1 0	# problem everything
 5 5 2 1 1	# variables, rows, objectives, ranges, equalities
 3 1	# nonlinear rows and objectives
 0 0
 3 2 2
 0 0 0 1
 0 1 0 0 0	# one integer
 10 3	# non-zeros
 0 0
 1 0 0 0 0	# one defined variable
S4 1 ipopt_zL_in
0 0.25
S4 1 ipopt_zU_in
1 -0.5
S1 1 priority
2 7
V5 1 0	# v5 = 2*x0 + x1^2
0 2
o5
v1
s2
C0	# v5*x2
o2
v5
v2
C1	# if x0 > 1 then log(x0 - 1) else exp(x1)
o35
o29
v0
l1
o43
o1
v0
n1
o44
v1
C2	# max(x0, x1, -x2)
o12
3
v0
v1
o16
v2
C3
n0
C4
n1.5
O0 1	# v5^2 + 10
o0
o5
v5
n2
n10
O1 0
n0
d2
0 3
4 -1.25e-1
x3
0 0.5
1 2
2 3
r
0 -1 40
1 9
2 0.12345678901234568
4 2
3
b
2 0
1 5
0 -10 10
4 1
3
k4
3
6
8
9
J0 3
0 0
1 0
2 0
J1 2
0 0
1 0
J2 3
0 0
1 0
2 0
J3 1
3 2
J4 1
4 -1
G0 2
0 1
1 0
G1 1
4 6

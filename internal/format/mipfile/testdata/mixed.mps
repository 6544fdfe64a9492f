* Every kind of bound and row, in a cafe.
* This MPS file minimises the NEGATED objective: change the sign of the value that a solver reports.
NAME mixed FREE
ROWS
 N obj
 G range
 L range_2
 E fixed_2
 G r4
 L crossed_2
COLUMNS
 price(p1) obj -0.3333333333333333
 price(p1) range 1
 price(p1) range_2 1
 _m1 'MARKER' 'INTORG'
 shop(a).buy(p1) obj 1
 shop(a).buy(p1) range -1e-05
 shop(a).buy(p1) range_2 -1e-05
 _end fixed_2 2
 _m2 'MARKER' 'INTEND'
 _free fixed_2 3
 fixed obj 0
 crossed crossed_2 1
 _m1 'MARKER' 'INTORG'
 x7 obj 0
 _m2 'MARKER' 'INTEND'
 _const obj 2.5
RHS
 _rhs range 2
 _rhs range_2 5
 _rhs r4 1
 _rhs crossed_2 2
BOUNDS
 LO _bnd price(p1) 0
 UP _bnd price(p1) 1e+07
 LO _bnd shop(a).buy(p1) 0
 UP _bnd shop(a).buy(p1) 1
 MI _bnd _end
 UP _bnd _end 7
 FR _bnd _free
 FX _bnd fixed -2
 FX _bnd crossed 3
 LO _bnd x7 1
 PL _bnd x7
 FX _bnd _const 1
ENDATA

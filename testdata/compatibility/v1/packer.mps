* The bilevel model integer-follower-not-lp, for MibS: packer.aux says which columns and rows are
* the follower's. Without it, this file is only a relaxation.
* Written by bilc.
* This MPS file minimises the NEGATED objective: change the sign of the value that a solver reports.
NAME integer_follower_not_lp FREE
ROWS
 N obj
 L packer.space
COLUMNS
 _m1 'MARKER' 'INTORG'
 bays obj 1
 bays packer.space -2
 packer.large obj -6
 packer.large packer.space 5
 packer.small obj -2
 packer.small packer.space 3
 _m2 'MARKER' 'INTEND'
RHS
 _rhs packer.space 1
BOUNDS
 LO _bnd bays 0
 UP _bnd bays 5
 LO _bnd packer.large 0
 UP _bnd packer.large 2
 LO _bnd packer.small 0
 UP _bnd packer.small 3
ENDATA

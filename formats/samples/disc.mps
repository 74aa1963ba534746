* The point of a disc that is farthest along (3, 4), and a cone over it. The least cost is -8.
NAME          disc
ROWS
 N  cost
 L  disc
 L  cone
COLUMNS
    x         cost      -3
    y         cost      -4
    t         cost      1
RHS
    RHS       disc      4
BOUNDS
 FR BOUND     x
QCMATRIX      disc
    x         x         1
    y         y         1
QCMATRIX      cone
    x         x         1
    y         y         1
    t         t         -1
ENDATA

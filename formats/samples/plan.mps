* A workshop's week. The best plan earns 41.5.
NAME          plan
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 G  orders
 G  mix
COLUMNS
    chairs    profit    5              wood      1
    chairs    mix       1
    tables    profit    2              wood      1
    tables    orders    1
    desks     profit    4              wood      2
    desks     mix       -1
RHS
    RHS       profit    10             wood      14.5
    RHS       orders    3              mix       1
RANGES
    RANGE     mix       7
BOUNDS
 LO BOUND     desks     2
 UP BOUND     desks     6.5
ENDATA

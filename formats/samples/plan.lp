\Problem name: plan
\ A workshop's week. The best plan earns 41.5.
Maximize
 profit: 5 chairs + 2 tables + 4 desks - 10
Subject To
 wood: chairs + tables + 2 desks <= 14.5
 orders: tables >= 3
 mix: 1 <= chairs - desks <= 8
Bounds
 2 <= desks <= 6.5
End

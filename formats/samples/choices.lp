\Problem name: choices
\ Every discrete part that a file can have. The best choice earns 18.
Maximize
 gain: 3 crews + 2 oven + a + b + c - 2 open
Subject To
 staff: 2 crews + oven <= 8.5
 closed: open = 0 -> a + b + c <= 1
Bounds
 3 <= oven <= 4
 a <= 2
 b <= 1
 c <= 5
Generals
 crews
Binaries
 open
Semi-Continuous
 oven
SOS
 line: S2:: a:1 b:2 c:3
End

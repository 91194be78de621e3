// The mesh of slab_with_opening.py, in metres:  gmsh -2 slab.geo
size = 0.3;
Point(1) = {0, 0, 0, size};
Point(2) = {8, 0, 0, size};
Point(3) = {8, 5, 0, size};
Point(4) = {0, 5, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

Point(5) = {5, 2.8, 0};
Point(6) = {5.8, 2.8, 0, size / 3};
Point(7) = {4.2, 2.8, 0, size / 3};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};

Physical Curve("south") = {1};
Physical Curve("east") = {2};
Physical Curve("north") = {3};
Physical Curve("west") = {4};
Physical Curve("opening") = {5, 6};
Physical Surface("slab") = {1};

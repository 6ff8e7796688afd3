version: 1
title: Polyhedra and their widening
program: polygon.while
script:
  - say: >-
      Each trip moves the point (x,y) by (3,1) or by (1,2). A polyhedron may have any linear constraints, and its join
      is the convex hull. One trip gives a triangle.
  - goto: 12
  - expect: {labels: {3: {entry: {x: "[0,3]", y: "[0,2]"}}}}
  - say: >-
      Widening is delayed for three trips. Watch the sides: two stay where they are, and the third moves out on every
      trip.
  - show: plot
  - step: 18
  - expect: {labels: {3: {relations: {entry: ["y - 2*x <= 0", "x - 3*y <= 0", "x + 2*y <= 15"]}}}}
  - visible: "x + 2y ≤ 15"
  - say: >-
      Widening keeps the constraints that the new value still satisfies, and drops the rest. The triangle flies open
      into a cone.
  - show: plot
  - step: 9
  - expect: {labels: {3: {entry: {x: "[0,+inf]"}, relations: {entry: ["y - 2*x <= 0", "x - 3*y <= 0"]}}}}
  - visible: "was x + 2y ≤ 15"
  - say: >-
      The cone is stable, but only x + y ≤ 17 enters the loop. Narrowing sends that part round once more, and takes
      back the rest.
  - show: plot
  - step: 18
  - expect: {labels: {3: {entry: {x: "[0,15]", y: "[0,13]"}}}}
  - visible: "x + y ≤ 21"
  - say: After the loop only a thin strip is left. It lies inside the cone, where x ≤ 3y, so the assertion is proved.
  - goto: end
  - select: 9
  - expect: {status: fixpoint, labels: {9: {entry: {x: "[6,15]", y: "[5,13]"}}}}
  - say: >-
      An octagon's sides are level, upright or diagonal, so it loses the cone and the proof. In return it is cheap:
      a polyhedron's size can be exponential.
  - set: {analysis: octagon}
  - goto: end
  - select: 3
  - compare
  - show: plot
  - expect: {labels: {3: {entry: {x: "[0,20]", y: "[0,19]"}}}}
  - visible: "only octagon"

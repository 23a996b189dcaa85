"""From each kind of evidence, through an estimator, to a `Reconstruction`. `correct` picks the route."""

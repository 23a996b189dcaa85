"""An observation → an estimate of the true histogram. `contract.py` says what an estimator must do."""

"""What estimators are judged by. No estimator imports anything from here."""

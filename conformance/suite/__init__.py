"""The conformance suite: every front end runs the same cases, against R and publications."""

"""The stored standings: reference fronts, scores and boards, and the one way to change them."""

"""Ages, numbers and signs, as readers see them."""

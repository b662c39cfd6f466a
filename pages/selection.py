"""Variable selection: a part of Model, at the address that it was released under."""

from pages.parts.model.selection import show_selection
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.guards import require_model

begin("Variable selection", "Let the data suggest which covariates belong in each part of the model.")
require_model()
show_selection()
next_step("model", "Go to Model")

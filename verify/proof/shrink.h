/* The reductions that the checker can verify, and so need not trust. */
#pragma once

#include "verify/proof/certificate.h"

/* The model that a proof searches: `plain` without the variables that nothing depends on, and with
   each step ending in zeroing the fields that its lines forget. Lists those in `forgotten`. */
const Model *proof_model(const Model *plain, Forgettings *forgotten);

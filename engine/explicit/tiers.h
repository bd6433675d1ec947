/* Makes a model's explorer, and changes to a faster tier when that pays. */
#pragma once

#include "engine/explicit/explore.h"
#include "gen/native/layout.h"
#include "gen/native/tier.h"

/* NULL if the run had to stop first. For TIER_AUTOMATIC, it also sets `upgrade`. */
const Explorer *first_explorer(const Layout *layout, Tier tier, Upgrade **upgrade);

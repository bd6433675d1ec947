/* A model as Murphi: a ruleset for each rule, and a scalarset for each symmetric domain. */
#pragma once

#include "gen/model/model.h"

/* With the property livelock, the printed model has each state twice: before and after the rule of
   this name, which stops all voluntary steps. */
#define MURPHI_DRAIN_RULE "voluntary steps stop"

const char *emit_murphi(const Model *model);

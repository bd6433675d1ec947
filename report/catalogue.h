/* What is bundled. */
#pragma once

#include "report/style.h"

/* Protocols, pitfalls and memory models. */
void print_catalogue(OutputStyle style);
/* Reference models and litmus tests. */
void print_litmus_catalogue(void);

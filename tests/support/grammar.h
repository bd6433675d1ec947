/* Seeded random text from a grammar. Each line of one is an alternative, a comment (#) or, if
   indented, more of the alternative above:

     NAME WEIGHT FLAG !FLAG: text with <NAME>, <NAME +FLAG -FLAG> and <+FLAG>

   An alternative applies only with each FLAG set and each !FLAG clear; a name with none that
   applies is empty. <NAME +FLAG> sets a flag within that expansion, and <+FLAG> from there on. */
#pragma once

#include "base/text.h"

const char *random_text(const char *grammar, const char *start, uint64_t seed);

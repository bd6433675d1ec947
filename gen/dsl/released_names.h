/* The one rule for a name that both we and a user have a use for: ours gives way, unless
   protocols/released-names lists it. So a new word, bundled name or option breaks no old file:

     #include "lrcc.c"        its `words` becomes `bundled_words`, which is still the DSL's
     enum { words = 7 };      and `words` is the user's */
#pragma once

#include "gen/dsl/lex.h"

/* For a word of the DSL, or a name in one of the bundled files among `sources`. */
bool name_gives_way(const Sources *sources, const char *name);
bool option_gives_way(const char *name);
bool command_gives_way(const char *name);
/* How a name of ours is spelled, once the user has taken these. */
const char *our_spelling(const Strings *taken, const char *name);

/* Ghosts for a proof of ordering with any number of caches. A view has one cache, so what it must
   know of the latest store has to be in the homes' part. Nothing reads these variables. */
#pragma once

#include "properties/tags.h"

typedef struct {
  Model *model;
  Var *phase, *writer;
  Var *earlier_writer; /* While an uninformed update is under way. NULL without mixed use. */
} StoreGhosts;

StoreGhosts *declare_store_ghosts(Model *model, bool mixed_use);
/* For these two, `ghosts` may be NULL. `informed` is that of the storing thread. */
const Stmt *note_store_begun(const StoreGhosts *ghosts, const Expr *cache, const Expr *informed,
                             bool updates);
const Stmt *note_store_done(const StoreGhosts *ghosts, const Expr *informed);
/* After the rules are made. */
void note_publication(const StoreGhosts *ghosts, const Tags *tags);

/* Makes a pointer name a cache, or with NULL, none. */
const Stmt *point_to(Model *model, const Var *pointer, const Expr *cache);

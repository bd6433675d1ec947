/* Ghosts for a proof of ordering with any number of caches. A view has one cache, so what it must
   know of the latest store has to be in the homes' part. No step depends on these variables. */
#pragma once

#include "properties/tags.h"

typedef struct {
  Model *model;
  Var *phase, *writer;
  Var *earlier_writer; /* While an uninformed update is under way. NULL without mixed use. */
  int watched;
} StoreGhosts;

StoreGhosts *declare_store_ghosts(Model *model, int watched, bool mixed_use);
/* For these three, `ghosts` may be NULL. `informed` is that of the storing thread. */
const Stmt *note_store_begun(const StoreGhosts *ghosts, const Expr *cache, const Expr *informed,
                             bool updates);
const Stmt *note_store_done(const StoreGhosts *ghosts, const Expr *informed);
/* After the rules are made. */
void finish_store_ghosts(const StoreGhosts *ghosts, const Tags *tags);

/* Makes a pointer name a cache, or with NULL, none. */
const Stmt *point_to(Model *model, const Var *pointer, const Expr *cache);

/* With the linker's --wrap, these take two refusals out of the lowering for any number of caches.
   The program then finds false proofs, which the ordinary model alone must stop. */
#include "gen/lower/lowering.h"

void ignore_threads(Lowering *lowering) __asm__("__wrap_refuse_counted_threads");
void ignore_order(Lowering *lowering, const Rule *rule,
                  const Expr *condition) __asm__("__wrap_require_order_not_to_matter");

void ignore_threads(Lowering *lowering) { (void)lowering; }

void ignore_order(Lowering *lowering, const Rule *rule, const Expr *condition) {
  (void)lowering, (void)rule, (void)condition;
}

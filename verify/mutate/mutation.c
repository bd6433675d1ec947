#include "verify/mutate/mutation.h"

Mutation new_mutation(const Job *job, const Faults *all, const bool *chosen) {
  Mutation mutation = {.suite = {.job = *job}};
  EACH (i, all->count) {
    if (!chosen[i + 1]) continue;
    PUSH(mutation.faults, all->items[i]);
    PUSH(mutation.numbers, i + 1);
  }
  mutation.findings = NEW_ARRAY(Finding, mutation.faults.count);
  mutation.fates[FATE_UNCHECKED] = mutation.faults.count;
  return mutation;
}

void run_mutation(Mutation *mutation, const Strings *test_paths, bool with_litmus,
                  MutationProgress *progress) {
  mutation->unchanged = prepare_suite(&mutation->suite, test_paths, with_litmus);
  if (mutation->unchanged.fate != FATE_SURVIVED) return;
  mutation->findings = check_mutants(&mutation->suite, &mutation->faults, progress);
  mutation->fates[FATE_UNCHECKED] = 0;
  EACH (i, mutation->faults.count) mutation->fates[mutation->findings[i].fate]++;
}

int valid_faults(const Mutation *mutation) {
  return mutation->faults.count - mutation->fates[FATE_INVALID];
}

ExitStatus mutation_status(const Mutation *mutation, int least_percent) {
  if (mutation->unchanged.fate == FATE_CAUGHT) return EXIT_VIOLATED;
  if (mutation->unchanged.fate == FATE_INVALID) return EXIT_BAD_INPUT;
  if (mutation->unchanged.fate != FATE_SURVIVED || mutation->fates[FATE_UNCHECKED])
    return EXIT_INCOMPLETE;
  const bool enough = 100 * mutation->fates[FATE_CAUGHT] >= least_percent * valid_faults(mutation);
  return enough ? EXIT_HOLDS : EXIT_VIOLATED;
}

/* libFuzzer target: any bytes are read or refused with a message, and what is read can be run. */
#include "litmus/models/reference.h"
#include "litmus/read/kinds.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const ArenaMark mark = arena_mark();
  const char *error = NULL;
  const Source *const source = source_decode("fuzz.litmus", (const char *)bytes, size, &error);
  Diagnostics diagnostics = {0};
  const LitmusTest *const test = source ? litmus_read(source, &diagnostics) : NULL;
  if (source && !test && diagnostics.count != 1) abort();
  if (source) kinds_read(source, &(Diagnostics){0});
  if (test) {
    const Strings names = reference_model_names();
    const ReferenceModel *const model = reference_model(names.items[size % (size_t)names.count]);
    const ReferenceResult result = reference_run(test, model, 200);
    observe_outcomes(test, &result.outcomes, result.ending);
    EACH (thread, test->thread_count)
      EACH (pc, test->threads[thread].code.count)
        instruction_text(&test->threads[thread].code.items[pc]);
  }
  arena_release(mark);
  return 0;
}

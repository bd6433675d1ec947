/* Lays out the instructions that can be reached, and joins them by jumps. They were made backwards,
   so in the opposite order most of them fall through to the next. */
#include "gen/native/bytecode/jit.h"

#include "base/stop.h"

#include <string.h>
#include <sys/mman.h>

#if defined __x86_64__ && defined __LP64__
enum { RUNS_X86 = true };
#else
enum { RUNS_X86 = false };
#endif

typedef LIST(const Instruction *) Instructions;

typedef struct {
  int end; /* Of its distance, from which that counts. */
  const Instruction *target;
} Jump;

typedef struct {
  Bytes code;
  LIST(Jump) jumps;
  int *starts;         /* For each instruction. */
  int ends_of_step[2]; /* Without and with a successor. */
} Assembly;

/* For each number: its instruction, if that can be reached. */
static const Instruction *const *reachable(const Program *program) {
  const Instruction **const found = NEW_ARRAY(const Instruction *, program->instructions);
  Instructions waiting = {0};
  EACH (i, program->routines.count) PUSH(waiting, program->routines.items[i].first);
  while (waiting.count) {
    const Instruction *at = waiting.items[--waiting.count];
    for (; at && !found[at->number]; at = at->next) {
      found[at->number] = at;
      if (at->other) PUSH(waiting, at->other);
    }
  }
  return found;
}

/* Failures are rare, so they go last. */
static Instructions in_order(const Program *program) {
  const Instruction *const *const found = reachable(program);
  Instructions order = {0};
  EACH (failures, 2)
    for (int number = program->instructions - 1; number >= 0; number--)
      if (found[number] && (found[number]->operation == OP_FAIL_STEP) == failures)
        PUSH(order, found[number]);
  return order;
}

static void jump(Assembly *assembly, unsigned opcode, const Instruction *target) {
  put_bytes(&assembly->code, opcode, opcode > UINT8_MAX ? 2 : 1);
  put_bytes(&assembly->code, 0, 4);
  PUSH(assembly->jumps, (Jump){.end = assembly->code.count, .target = target});
}

static void encode(Assembly *assembly, const Instruction *at, const Instruction *following) {
  Bytes *const code = &assembly->code;
  const Instruction *next = at->next;
  assembly->starts[at->number] = code->count;
  if (at->operation == OP_RETURN) {
    encode_return(code);
    return;
  }
  if (at->other) {
    const unsigned passes = encode_test(code, at), stays = next == following;
    jump(assembly, X86_JUMP_IF | (passes ^ stays) << 8, stays ? at->other : next);
    if (!stays) next = at->other;
  } else {
    encode_action(code, at);
  }
  if (at->operation == OP_END_STEP || at->operation == OP_FAIL_STEP) {
    put_bytes(code, X86_CALL, 1);
    put_bytes(code,
              (uint64_t)(assembly->ends_of_step[at->operation == OP_END_STEP] - (code->count + 4)),
              4);
  }
  if (next != following) jump(assembly, X86_JUMP, next);
}

/* It is never writable and executable at once. */
static uint8_t *executable_copy(const Bytes *code) {
  const size_t size = (size_t)code->count;
  uint8_t *const copy =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (copy == MAP_FAILED) return NULL;
  memcpy(copy, code->items, size);
  if (mprotect(copy, size, PROT_READ | PROT_EXEC) == 0) return copy;
  munmap(copy, size);
  return NULL;
}

void add_machine_code(Program *program) {
  enum { MOST_BYTES = 1 << 28 };
  if (!RUNS_X86) return;
  const ArenaMark mark = arena_mark();
  Assembly assembly = {.starts = NEW_ARRAY(int, program->instructions)};
  int *const entries = NEW_ARRAY(int, program->routines.count);
  EACH (has_successor, 2) {
    assembly.ends_of_step[has_successor] = assembly.code.count;
    encode_end_of_step(&assembly.code, program->layout->words, has_successor);
  }
  EACH (i, program->routines.count) {
    entries[i] = assembly.code.count;
    encode_entry(&assembly.code);
    jump(&assembly, X86_JUMP, program->routines.items[i].first);
  }
  const Instructions order = in_order(program);
  for (int i = 0; i < order.count && assembly.code.count < MOST_BYTES; i++) {
    if (i % 1024 == 0) stop_if_asked();
    encode(&assembly, order.items[i], i + 1 < order.count ? order.items[i + 1] : NULL);
  }
  EACH (i, assembly.jumps.count) {
    const Jump made = assembly.jumps.items[i];
    const int32_t distance = assembly.starts[made.target->number] - made.end;
    memcpy(assembly.code.items + made.end - sizeof distance, &distance, sizeof distance);
  }
  uint8_t *const code = assembly.code.count < MOST_BYTES ? executable_copy(&assembly.code) : NULL;
  if (code)
    EACH (i, program->routines.count)
      program->routines.items[i].run = (RoutineCode *)(code + entries[i]);
  arena_release(mark);
}

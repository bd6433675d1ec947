/* LISA, the generic assembly language of herd7, with the Linux, HSA and tutorial annotations. */
#include "litmus/read/reader.h"

static const char plain_words[] = "plain ordinary na weak data normal n";
static const char atomic_words[] =
    "atomic once acquire release acq rel scacq screl scar sc acq_rel acqrel seq_cst relaxed "
    "assign deref lderef sync mb rmb wmb rb_dep full lw a";

/* Reads "[atomic,scacq,wg]". A scope alone, as in "r[gpu]", also makes an access synchronise. */
static SyncScope annotations(Reader *reader) {
  bool plain = false, atomic = false, relaxed = false;
  SyncScope scope = SCOPE_NONE;
  if (!scan_accept(reader, "[")) return SCOPE_NONE;
  while (!scan_accept(reader, "]")) {
    const Lexeme word = scan_word(reader, "an annotation or ']'");
    if (named_scope(word.text))
      scope = named_scope(word.text);
    else if (word_among(word.text, plain_words))
      plain = true;
    else if (word_among(word.text, atomic_words))
      atomic = true;
    else if (equal(word.text, "rlx")) /* HSA writes it on ordinary accesses too. */
      relaxed = true;
    else
      reader_unknown(reader, word, "annotation",
                     "plain ordinary once acquire release atomic rlx scacq screl scar cta wg gpu "
                     "agent system");
    scan_accept(reader, ",");
  }
  if (plain && !atomic) return SCOPE_NONE;
  return scope ? scope : atomic || relaxed ? SCOPE_SYSTEM : SCOPE_NONE;
}

/* In a read-modify-write, the target register stands for the value read. */
static const Term *expression(Reader *reader, int loaded) {
  if (!scan_accept(reader, "(")) {
    const Term *const operand = scan_operand(reader);
    return operand->kind == TERM_VARIABLE && operand->value == loaded ? term_loaded() : operand;
  }
  reader_descend(reader);
  const Term *result = NULL;
  TermKind kind = TERM_ADD;
  if (scan_at_number(reader) || scan_at_register(reader)) {
    result = expression(reader, loaded);
  } else {
    const Lexeme name = scan_word(reader, "an operator");
    if (!equal(name.text, "if") && !named_operator(name.text, &kind))
      reader_unknown(reader, name, "operator",
                     "add sub mul div rem and or xor shl shr min max eq neq lt le gt ge if");
    const Term *const first = expression(reader, loaded);
    const Term *const second = expression(reader, loaded);
    result = equal(name.text, "if") ? term_choice(reader, first, second, expression(reader, loaded))
                                    : term_binary(reader, kind, first, second);
  }
  scan_expect(reader, ")");
  reader_ascend(reader);
  return result;
}

static const Term *address(Reader *reader) {
  const bool bracketed = scan_accept(reader, "[");
  const Term *result = scan_at_register(reader)
                           ? scan_operand(reader)
                           : location_term(reader, scan_word(reader, "a location"));
  if (scan_accept(reader, "+"))
    result = term_binary(reader, TERM_ADD, result, expression(reader, NO_REGISTER));
  if (bracketed) scan_expect(reader, "]");
  return result;
}

static void branch(Reader *reader) {
  const Lexeme next = scan_peek(reader);
  const bool conditional = !equal(next.text, "|") && !equal(next.text, ";");
  const Term *const condition = conditional ? expression(reader, NO_REGISTER) : term_number(1);
  scan_accept(reader, ",");
  emit_jump(reader, condition);
}

/* The instructions that start with their target register. */
static void register_instruction(Reader *reader, const char *name, SyncScope scope) {
  const SyncScope atomic = scope ? scope : SCOPE_SYSTEM;
  const int target = scan_register(reader, reader->thread);
  if (word_among(name, "mov")) {
    emit_assign(reader, target, expression(reader, NO_REGISTER));
    return;
  }
  if (word_among(name, "rmw")) {
    const Term *const value = expression(reader, target);
    emit_access(reader, DO_RMW, atomic, target, address(reader), value);
    return;
  }
  const Term *const where = address(reader);
  if (word_among(name, "r")) {
    emit_access(reader, DO_LOAD, scope, target, where, NULL);
  } else if (word_among(name, "ll")) {
    emit_access(reader, DO_LOAD_LINKED, SCOPE_SYSTEM, target, where, NULL);
  } else if (word_among(name, "sc")) {
    emit_access(reader, DO_STORE_CONDITIONAL, SCOPE_SYSTEM, target, where,
                expression(reader, NO_REGISTER));
  } else {
    const Term *const expected = expression(reader, NO_REGISTER);
    emit_access(reader, DO_RMW, atomic, target, where,
                term_swap_if(reader, expected, expression(reader, NO_REGISTER)));
  }
}

void read_lisa_instruction(Reader *reader) {
  static const char known[] = "r w f rmw mov b cas ll sc barrier nop";
  const Lexeme name = scan_word(reader, "an instruction");
  if (!word_among(name.text, known)) reader_unknown(reader, name, "instruction", known);
  const SyncScope scope = annotations(reader);
  if (word_among(name.text, "w")) {
    const Term *const where = address(reader);
    emit_access(reader, DO_STORE, scope, NO_REGISTER, where, expression(reader, NO_REGISTER));
  } else if (word_among(name.text, "f")) {
    emit_fence(reader, scope ? scope : SCOPE_SYSTEM, false);
  } else if (word_among(name.text, "b")) {
    branch(reader);
  } else if (word_among(name.text, "barrier")) {
    emit_barrier(reader, scan_at_number(reader) ? scan_number(reader) : 0);
  } else if (!word_among(name.text, "nop")) {
    register_instruction(reader, name.text, scope);
  }
}

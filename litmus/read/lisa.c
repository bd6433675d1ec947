/* LISA, the generic assembly language of herd7, with the Linux, HSA and tutorial annotations. */
#include "litmus/read/reader.h"

static const char plain_words[] = "plain ordinary na weak data normal n";
static const char relaxed_words[] = "once relaxed deref lderef rb_dep rmb wmb lw";
static const char one_sided_words[] = "acquire release acq rel scacq screl assign a";
static const char two_sided_words[] = "acq_rel acqrel";
static const char full_words[] = "scar sc seq_cst sync mb full";

typedef struct {
  SyncScope scope; /* SCOPE_NONE for a plain access. */
  bool relaxed, one_sided, two_sided;
  Lexeme operation; /* Of the older forms, as in b[eq]. Its text is NULL if there is none. */
} Annotations;

/* A word, which may hold hyphens and dots. */
static Lexeme annotation(Reader *reader) {
  Lexeme word = scan_word(reader, "an annotation or ']'");
  while (scan_is_adjacent(reader) && !word_among(reader->at.token.text, ", ] | ;")) scan(reader);
  word.place.length = reader->at.previous_end - word.place.offset;
  word.text = substring(word.place.source->text + word.place.offset, (size_t)word.place.length);
  return word;
}

/* In herd7 an annotation means only what a model makes of it, so an unknown one means nothing. */
static void ignore(Reader *reader, Lexeme word, Lexeme instruction) {
  const Strings names = STRINGS("acquire", "release", "relaxed", "atomic", "once", "plain", "scacq",
                                "screl", "agent", "system", "device");
  const char *const near = word.place.length > 3 ? nearest_name(word.text, &names) : NULL;
  add_caveat(reader, word.place, "unknown-annotation",
             format("the annotation '%.40s' is ignored%s%s", printable(word.text),
                    word_among(instruction.text, "f")     ? ", and the fence is a full one"
                    : word_among(instruction.text, "r w") ? ", and does not make an access atomic"
                                                          : "",
                    near ? format("; did you mean '%s'?", near) : ""));
}

/* Reads "[atomic,scacq,wg]". A scope alone, as in "r[gpu]", also makes an access synchronise. */
static Annotations annotations(Reader *reader, Lexeme instruction) {
  Annotations found = {0};
  bool plain = false, atomic = false;
  if (!scan_accept(reader, "[")) return found;
  for (; !scan_accept(reader, "]"); scan_accept(reader, ",")) {
    const Lexeme word = annotation(reader);
    const char *const text = word.text;
    const bool orders = word_among(text, relaxed_words) || word_among(text, one_sided_words) ||
                        word_among(text, two_sided_words) || word_among(text, full_words);
    atomic |= orders || word_among(text, "atomic");
    /* HSA writes rlx on ordinary accesses too. */
    found.relaxed |= word_among(text, relaxed_words) || word_among(text, "rlx");
    found.one_sided |= word_among(text, one_sided_words);
    found.two_sided |= word_among(text, two_sided_words);
    if (named_scope(text))
      found.scope = named_scope(text);
    else if (word_among(text, plain_words))
      plain = true;
    else if (word_among(text, "eq ne neq add exch cas"))
      found.operation = word;
    else if (!orders && !word_among(text, "atomic rlx"))
      ignore(reader, word, instruction);
  }
  if (plain && !atomic) return (Annotations){.operation = found.operation};
  if (!found.scope && (atomic || found.relaxed)) found.scope = SCOPE_SYSTEM;
  return found;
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

/* "b r1 Label", "b Label", or the older "b[eq] r1, 0, Label". */
static void branch(Reader *reader, Lexeme operation) {
  const Lexeme next = scan_peek(reader);
  const bool conditional = !equal(next.text, "|") && !equal(next.text, ";");
  const Term *condition = conditional ? expression(reader, NO_REGISTER) : term_number(1);
  scan_accept(reader, ",");
  TermKind kind = TERM_EQUAL;
  if (operation.text && named_operator(operation.text, &kind)) {
    condition = term_binary(reader, kind, condition, expression(reader, NO_REGISTER));
    scan_accept(reader, ",");
  }
  emit_jump(reader, condition);
}

/* The instructions that start with their target register. */
static void register_instruction(Reader *reader, const char *name, SyncScope scope) {
  const int target = scan_register(reader);
  scan_accept(reader, ",");
  if (word_among(name, "mov")) {
    emit_assign(reader, target, expression(reader, NO_REGISTER));
    return;
  }
  AccessRequest access = {.action = DO_RMW, .scope = scope ? scope : SCOPE_SYSTEM};
  if (word_among(name, "rmw")) access.value = expression(reader, target);
  access.address = address(reader);
  if (word_among(name, "r")) {
    access.action = DO_LOAD;
    access.scope = scope;
  } else if (word_among(name, "ll sc")) {
    access.action = word_among(name, "ll") ? DO_LOAD_LINKED : DO_STORE_CONDITIONAL;
    access.scope = SCOPE_SYSTEM;
    if (access.action == DO_STORE_CONDITIONAL) access.value = expression(reader, NO_REGISTER);
  } else if (word_among(name, "cas")) {
    const Term *const expected = expression(reader, NO_REGISTER);
    access.value = term_swap_if(reader, 0, expected, expression(reader, NO_REGISTER));
  }
  emit_access(reader, access, target);
}

static void note_strengthening(Reader *reader, Lexeme name, Annotations found) {
  const bool partial = found.relaxed || found.one_sided;
  if (word_among(name.text, "f") && (partial || found.two_sided))
    note_stronger_fence(reader, name.place);
  if (word_among(name.text, "rmw cas") ? partial || !found.scope
                                       : word_among(name.text, "r w ll sc") && found.relaxed)
    note_stronger_access(reader, name.place);
}

void read_lisa_instruction(Reader *reader) {
  static const char known[] = "r w f rmw mov b cas ll sc barrier nop";
  const Lexeme name = scan_word(reader, "an instruction");
  if (!word_among(name.text, known)) reader_unknown(reader, name, "instruction", known);
  const Annotations found = annotations(reader, name);
  const Lexeme operation = found.operation;
  if (operation.text && !(word_among(name.text, "b") && word_among(operation.text, "eq ne neq")))
    reader_fail(reader, operation.place, "write it as in rmw[] r0 (add r0 1) x",
                "'%s' is an operation, and no annotation", operation.text);
  note_strengthening(reader, name, found);
  if (word_among(name.text, "w")) {
    AccessRequest store = {.action = DO_STORE, .scope = found.scope, .address = address(reader)};
    scan_accept(reader, ",");
    store.value = expression(reader, NO_REGISTER);
    emit_access(reader, store, NO_REGISTER);
  } else if (word_among(name.text, "f")) {
    emit_fence(reader, found.scope ? found.scope : SCOPE_SYSTEM, false);
  } else if (word_among(name.text, "b")) {
    branch(reader, operation);
  } else if (word_among(name.text, "barrier")) {
    emit_barrier(reader, scan_at_number(reader) ? scan_number(reader) : 0);
  } else if (!word_among(name.text, "nop")) {
    register_instruction(reader, name.text, found.scope);
  }
}

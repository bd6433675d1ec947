/* Conditions become tests, and numbers calculations. An expression of one small element, however
   long, becomes a look-up in a constant. */
#include "gen/native/bytecode/translator.h"

enum { MOST_TABLED_WEIGHT = 200, TABLE_BITS = 64 };

static Code translate_value(Translator *translator, Operand target, const Expr *expr, Code next);

/* Where a variable starts, and how far each index moves it: in bits, or among the inputs. */
static int strides_of(const Translator *translator, const Var *var, int *strides) {
  const VarLayout *const position = &translator->layout->vars[var->id];
  int stride = var->storage == STORAGE_INPUT ? 1 : 64;
  for (int i = var->rank - 1; i >= 0; i--) {
    strides[i] = var->storage == STORAGE_STATE
                     ? position->word_strides[i] * 64 + position->bit_strides[i]
                     : stride;
    stride *= var->dimensions[i]->size;
  }
  return var->storage == STORAGE_STATE   ? position->word * 64 + position->shift
         : var->storage == STORAGE_INPUT ? position->word
                                         : (int)translator->temporaries[var->id] * 64;
}

static uint32_t mask_of(const Var *var) {
  return var->domain->size > 1 ? UINT32_MAX >> __builtin_clz((uint32_t)var->domain->size - 1) : 0;
}

/* Whether it can be read with no code: a constant, a bound, or an element at a known place. */
static bool is_operand(const Translator *translator, const Expr *expr, Operand *operand) {
  if (expr->kind == EXPR_CONSTANT || expr->kind == EXPR_BOUND) {
    *operand = expr->kind == EXPR_BOUND ? translator->bounds[expr->bound->id]
                                        : constant_operand(expr->value);
    return true;
  }
  if (expr->kind != EXPR_VAR || expr->var->storage == STORAGE_INPUT) return false;
  int strides[MAX_RANK] = {0}, bit = strides_of(translator, expr->var, strides);
  EACH (i, expr->operand_count) {
    Operand index;
    if (!is_operand(translator, expr->operands[i], &index) || index.mask) return false;
    bit += (int)index.offset * strides[i];
  }
  *operand = (Operand){
      .word = (uint32_t)bit / 64, .shift = (uint32_t)bit % 64, .mask = mask_of(expr->var)};
  return true;
}

/* The one element that an expression reads. With none, it has one value and no mask. */
typedef struct {
  Operand field;
  int values;
} Element;

static bool reads_only(const Translator *translator, const Expr *expr, Element *element) {
  Operand leaf;
  if (is_operand(translator, expr, &leaf)) {
    if (!leaf.mask) return true;
    if (!element->field.mask)
      *element = (Element){leaf, (expr->var ? expr->var->domain : expr->bound->domain)->size};
    return leaf.word == element->field.word && leaf.shift == element->field.shift;
  }
  if (expr->kind == EXPR_VAR || expr->bound) return false;
  EACH (i, expr->operand_count)
    if (!reads_only(translator, expr->operands[i], element)) return false;
  return true;
}

static bool has_small_element(const Translator *translator, const Expr *expr, Element *element) {
  *element = (Element){.values = 1};
  return expr->weight <= MOST_TABLED_WEIGHT && reads_only(translator, expr, element) &&
         element->values <= TABLE_BITS;
}

/* Such an expression's value, where its element has this one. */
static int64_t value_with(const Translator *translator, const Expr *expr, int element) {
  Operand leaf;
  if (is_operand(translator, expr, &leaf)) return leaf.mask ? element : (int32_t)leaf.offset;
  const int64_t left = value_with(translator, expr->operands[0], element);
  if (expr->kind == EXPR_NOT) return !left;
  if (expr->kind == EXPR_CHOICE)
    return value_with(translator, expr->operands[left ? 1 : 2], element);
  const int64_t right = value_with(translator, expr->operands[1], element);
  switch (expr->kind) {
  case EXPR_AND: return left && right;
  case EXPR_OR: return left || right;
  case EXPR_EQUAL: return left == right;
  case EXPR_NOT_EQUAL: return left != right;
  case EXPR_LESS: return left < right;
  case EXPR_LESS_EQUAL: return left <= right;
  case EXPR_ADD: return left + right;
  case EXPR_SUBTRACT: return left - right;
  case EXPR_MULTIPLY: return left * right;
  default: return left % expr->operands[1]->value;
  }
}

int known_condition(const Translator *translator, const Expr *condition) {
  if (condition->kind == EXPR_AND || condition->kind == EXPR_OR) {
    const int deciding = condition->kind == EXPR_OR;
    const int left = known_condition(translator, condition->operands[0]);
    const int right = left == deciding ? left : known_condition(translator, condition->operands[1]);
    return right == deciding || right == left ? right : -1;
  }
  Element element;
  return has_small_element(translator, condition, &element) && element.values == 1
             ? value_with(translator, condition, 0) != 0
             : -1;
}

static Code test_element(Translator *translator, const Expr *condition, Element element, Code yes,
                         Code no) {
  uint64_t passing = 0, failing = 0;
  EACH (value, element.values)
    *(value_with(translator, condition, value) ? &passing : &failing) |= UINT64_C(1) << value;
  if (!passing || !failing) return passing ? yes : no;
  if (!(passing & (passing - 1)))
    return test_field(translator, element.field, (uint32_t)__builtin_ctzll(passing), yes, no);
  if (!(failing & (failing - 1)))
    return test_field(translator, element.field, (uint32_t)__builtin_ctzll(failing), no, yes);
  return add_instruction(translator, (Instruction){.operation = OP_TEST_TABLE,
                                                   .shift = (uint8_t)element.field.shift,
                                                   .word = element.field.word,
                                                   .mask = element.field.mask,
                                                   .bits = passing,
                                                   .next = yes,
                                                   .other = no});
}

/* Adds a calculation, after the code for those of its operands that are given as expressions. */
static Code calculate(Translator *translator, Calculation form, const Expr *left,
                      const Expr *right) {
  const uint32_t free_word = translator->free_word;
  if (left && is_operand(translator, left, &form.left)) left = NULL;
  if (right && is_operand(translator, right, &form.right)) right = NULL;
  if (left) form.left = take_register(translator);
  if (right) form.right = take_register(translator);
  Code code = &add_calculation(translator, form)->head;
  if (right) code = translate_value(translator, form.right, right, code);
  if (left) code = translate_value(translator, form.left, left, code);
  translator->free_word = free_word;
  return code;
}

/* Adds an access to an element whose place is not known, with that place as its left operand. */
static Code access_element(Translator *translator, Calculation form, const Expr *reference,
                           const Expr *stored) {
  int strides[MAX_RANK] = {0}, known = strides_of(translator, reference->var, strides);
  const Expr *unknown[MAX_RANK] = {0};
  int first = -1;
  EACH (i, reference->operand_count) {
    Operand index;
    if (is_operand(translator, reference->operands[i], &index) && !index.mask) {
      known += (int)index.offset * strides[i];
      continue;
    }
    unknown[i] = reference->operands[i];
    if (first < 0) first = i;
  }
  const Operand place = take_register(translator);
  form.left = first < 0 ? constant_operand(known) : place;
  form.head.mask = mask_of(reference->var);
  Code code = calculate(translator, form, NULL, stored);
  for (int i = reference->operand_count - 1; i >= 0; i--) {
    const Calculation step = {
        .head = {.operation = OP_ADD_TIMES, .bits = (uint64_t)strides[i], .next = code},
        .target = place,
        .left = i == first ? constant_operand(known) : place};
    if (unknown[i]) code = calculate(translator, step, NULL, unknown[i]);
  }
  translator->free_word = place.word;
  return code;
}

typedef struct {
  const Expr *quantifier;
  Code decided;  /* For EXPR_EXISTS and EXPR_FORALL. */
  Operand count; /* For EXPR_COUNT. */
} Quantified;

static Code quantified_member(Translator *translator, const void *context, Code next) {
  const Quantified *const loop = context;
  const Expr *const condition = loop->quantifier->operands[0];
  if (loop->quantifier->kind == EXPR_EXISTS)
    return translate_condition(translator, condition, loop->decided, next);
  if (loop->quantifier->kind == EXPR_FORALL)
    return translate_condition(translator, condition, next, loop->decided);
  Operand more = loop->count;
  more.offset = 1;
  return translate_condition(translator, condition,
                             move_operand(translator, loop->count, more, next), next);
}

static Code compare(Translator *translator, Operation operation, const Expr *left,
                    const Expr *right, Code yes, Code no) {
  const Calculation form = {.head = {.operation = (uint8_t)operation, .next = yes, .other = no}};
  return calculate(translator, form, left, right);
}

Code translate_condition(Translator *translator, const Expr *condition, Code yes, Code no) {
  const Expr *const left = condition->operands[0], *const right = condition->operands[1];
  Element element;
  if (yes == no) return yes;
  if (has_small_element(translator, condition, &element))
    return test_element(translator, condition, element, yes, no);
  switch (condition->kind) {
  case EXPR_NOT: return translate_condition(translator, left, no, yes);
  case EXPR_AND:
    return translate_condition(translator, left, translate_condition(translator, right, yes, no),
                               no);
  case EXPR_OR:
    return translate_condition(translator, left, yes,
                               translate_condition(translator, right, yes, no));
  case EXPR_CHOICE:
    return translate_condition(translator, left, translate_condition(translator, right, yes, no),
                               translate_condition(translator, condition->operands[2], yes, no));
  case EXPR_EQUAL: return compare(translator, OP_EQUAL, left, right, yes, no);
  case EXPR_NOT_EQUAL: return compare(translator, OP_EQUAL, left, right, no, yes);
  case EXPR_LESS: return compare(translator, OP_LESS, left, right, yes, no);
  case EXPR_LESS_EQUAL: return compare(translator, OP_LESS, right, left, no, yes);
  case EXPR_EXISTS:
    return translate_loop(translator, condition->bound, quantified_member,
                          &(Quantified){.quantifier = condition, .decided = yes}, no);
  case EXPR_FORALL:
    return translate_loop(translator, condition->bound, quantified_member,
                          &(Quantified){.quantifier = condition, .decided = no}, yes);
  default: return compare(translator, OP_EQUAL, condition, NULL, no, yes);
  }
}

/* NULL if the values do not fit in one word. */
static Code look_up(Translator *translator, Operand target, const Expr *expr, Code next) {
  Element element;
  if (!has_small_element(translator, expr, &element)) return NULL;
  if (element.values == 1)
    return move_operand(translator, target, constant_operand((int)value_with(translator, expr, 0)),
                        next);
  const int width = 32 - __builtin_clz((uint32_t)expr->most | 1);
  if (expr->least < 0 || element.values * width > TABLE_BITS) return NULL;
  Instruction head = {.operation = OP_LOOK_UP,
                      .shift = (uint8_t)width,
                      .mask = (UINT64_C(1) << width) - 1,
                      .next = next};
  EACH (value, element.values)
    head.bits |= ((uint64_t)value_with(translator, expr, value) & head.mask) << value * width;
  return &add_calculation(translator,
                          (Calculation){.head = head, .target = target, .left = element.field})
              ->head;
}

static Code count_members(Translator *translator, Operand target, const Expr *expr, Code next) {
  const Quantified loop = {.quantifier = expr, .count = take_register(translator)};
  const Code counted = add_to_signature(translator, (uint64_t)translator->instructions, loop.count,
                                        move_operand(translator, target, loop.count, next));
  const Code counting = translate_loop(translator, expr->bound, quantified_member, &loop, counted);
  translator->free_word = loop.count.word;
  return move_operand(translator, loop.count, constant_operand(0), counting);
}

/* The target is written last, so the expression may read it. */
static Code translate_value(Translator *translator, Operand target, const Expr *expr, Code next) {
  Operand operand;
  if (is_operand(translator, expr, &operand))
    return move_operand(translator, target, operand, next);
  const Code tabled = look_up(translator, target, expr, next);
  if (tabled) return tabled;
  Calculation form = {.head = {.operation = OP_ADD_TIMES, .next = next}, .target = target};
  switch (expr->kind) {
  case EXPR_VAR:
    form.head.operation = expr->var->storage == STORAGE_INPUT ? OP_INPUT : OP_LOAD;
    return access_element(translator, form, expr, NULL);
  case EXPR_COUNT: return count_members(translator, target, expr, next);
  case EXPR_CHOICE:
    return translate_condition(translator, expr->operands[0],
                               translate_value(translator, target, expr->operands[1], next),
                               translate_value(translator, target, expr->operands[2], next));
  case EXPR_ADD: form.head.bits = 1; break;
  case EXPR_SUBTRACT: form.head.bits = UINT64_MAX; break;
  case EXPR_MULTIPLY: form.head.operation = OP_MULTIPLY; break;
  case EXPR_REMAINDER: form.head.operation = OP_REMAINDER; break;
  default:
    return translate_condition(translator, expr,
                               move_operand(translator, target, constant_operand(1), next),
                               move_operand(translator, target, constant_operand(0), next));
  }
  return calculate(translator, form, expr->operands[0], expr->operands[1]);
}

Code translate_assignment(Translator *translator, const Expr *target, const Expr *value,
                          Code next) {
  Operand field;
  if (is_operand(translator, target, &field))
    return translate_value(translator, field, value, next);
  return access_element(translator, (Calculation){.head = {.operation = OP_STORE, .next = next}},
                        target, value);
}

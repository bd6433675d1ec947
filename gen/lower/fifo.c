/* Bounded lists, for queues and channels. Unused positions hold zeros, so equal lists are equal. */
#include "gen/lower/lowering.h"

Fifo make_fifo(Lowering *lowering, Var shape, int capacity) {
  shape.domain = number_domain(capacity + 1);
  Domain *const positions = number_domain(capacity);
  positions->name = "position";
  return (Fifo){.length = add_var(lowering->system.model, shape), .positions = positions};
}

void add_column(Lowering *lowering, Fifo *fifo, const Variable *field, const Domain *domain) {
  Var shape = *fifo->length;
  shape.name = format("%s.%s", shape.name, field->name);
  shape.field =
      shape.role == ROLE_NETWORK ? field->name : format("%s.%s", shape.field, field->name);
  shape.length = fifo->length;
  shape.domain = domain;
  shape.dimensions[shape.rank++] = fifo->positions;
  Var *const column = declare_variable(lowering, NULL, field, shape);
  PUSH(fifo->columns, column);
  PUSH(fifo->fields, field);
}

Slot column_slot(const Fifo *fifo, Slot length, const Variable *field, const Expr *position) {
  EACH (i, fifo->fields.count)
    if (fifo->fields.items[i] == field) length.var = fifo->columns.items[i];
  return slot_at(length, position);
}

Value *column_values(Lowering *lowering, const Site *site, const Fifo *fifo, const Node *call) {
  Value *const values = NEW_ARRAY(Value, fifo->fields.count);
  EACH (i, fifo->fields.count) {
    values[i] = zero_value(fifo->fields.items[i]->type);
    EACH_ITEM (const Node *, argument, call->children)
      if (argument->kind == NODE_DESIGNATED && argument->variable == fifo->fields.items[i])
        values[i] = evaluate(lowering, site, argument->children.items[0]);
  }
  return values;
}

static const Stmt *change_length(const Fifo *fifo, Slot length, ExprKind kind) {
  const Expr *const count = slot_expr(length);
  return fifo->positions->size == 1 ? st_set(count, kind == EXPR_ADD)
                                    : st_assign(count, ex_binary(kind, count, ex_number(1)));
}

const Stmt *fifo_append(Lowering *lowering, const Site *site, Place place, const Fifo *fifo,
                        Slot length, const Value *values) {
  const Stmt *chain = NULL;
  for (int position = fifo->positions->size - 1; position >= 0; position--) {
    Stmts writes = {0};
    EACH (i, fifo->fields.count)
      PUSH(writes, write_slot(lowering, site, place,
                              column_slot(fifo, length, fifo->fields.items[i], ex_number(position)),
                              values[i]));
    chain = chain ? st_if(ex_is(slot_expr(length), position), st_block(&writes), chain)
                  : st_block(&writes);
  }
  return SEQUENCE(chain, change_length(fifo, length, EXPR_ADD));
}

const Stmt *fifo_remove(Lowering *lowering, const Fifo *fifo, Slot length, const Expr *position) {
  Stmts shifts = {0};
  EACH (to, fifo->positions->size) {
    const bool last = to + 1 == fifo->positions->size;
    Stmts moves = {0};
    EACH_ITEM (const Variable *, field, fifo->fields) {
      const Value value =
          last ? zero_value(field->type)
               : read_slot(lowering, column_slot(fifo, length, field, ex_number(to + 1)),
                           field->type);
      PUSH(moves, copy_to_slot(lowering, column_slot(fifo, length, field, ex_number(to)), value));
    }
    PUSH(shifts, st_when(ex_at_most(position, ex_number(to)), st_block(&moves)));
  }
  PUSH(shifts, change_length(fifo, length, EXPR_SUBTRACT));
  return st_block(&shifts);
}

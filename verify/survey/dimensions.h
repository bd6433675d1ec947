/* The ways in which the size of a protocol's system can vary, and points in that space. */
#pragma once

#include "verify/job.h"

/* A parameter that INSTANCES counts by is of one of the first two kinds. */
typedef enum { OF_CACHES, OF_THREADS, OF_ADDRESSES, OF_WORDS, OF_WAYS, OF_PARAMETER } DimensionKind;

typedef struct {
  DimensionKind kind;
  const char *name;           /* Such as "threads a cache", or a parameter's. */
  const Parameter *parameter; /* Or NULL. */
  int least, most, standard;  /* The standard number of ways is 0, for no limit. */
  /* The file never said that it works at another value than the standard one, so a failure that
     needs one is only a finding. */
  bool is_assumed;
} Dimension;

typedef struct {
  const Job *job; /* Its size has the standard values. */
  LIST(Dimension) list;
} Dimensions;

/* A value for each dimension. */
typedef const int *Point;

/* The claims, and livelock where deadlock is among them. */
Strings thorough_properties(const Protocol *protocol);
/* Whether the parameter has a part in the number of caches or threads. */
bool counts_instances(const Protocol *protocol, const Parameter *parameter);

/* Without those that the job pins, or that can make no difference. */
Dimensions dimensions_of(const Job *job);
/* The position of the first of that kind, or -1. */
int dimension_of_kind(const Dimensions *dimensions, DimensionKind kind);
Point standard_point(const Dimensions *dimensions);
/* A copy with one value changed; as it was, for the dimension -1. */
Point moved(const Dimensions *dimensions, Point point, int dimension, int value);
/* The same for every dimension of a kind, each as near to the value as it can be. */
Point moved_all(const Dimensions *dimensions, Point point, DimensionKind kind, int value);
bool same_point(const Dimensions *dimensions, Point left, Point right);
/* Whether some system has that size, and each of its values counts. */
bool is_valid_point(const Dimensions *dimensions, Point point);
Size size_at(const Dimensions *dimensions, Point point);
/* Such as "1 way, lease 3": what the point assumes that the file never did. NULL for nothing. */
const char *assumptions_text(const Dimensions *dimensions, Point point);

#define DOUBLE
#define STEPPER portable_double
#include "iterate.h"

#define STEPPER portable_float
#include "iterate.h"

#include "libnode/base.h"

// The configuration of the vendored expat, in place of the one its own build would generate.
#pragma once

#define XML_DTD 1
#define XML_GE 1
#define XML_NS 1
#define XML_CONTEXT_BYTES 1024

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define BYTEORDER 4321
#else
#define BYTEORDER 1234
#endif

// Expat insists on a source of entropy, although the shim salts every parser itself.
#if defined(__wasi__)
#define HAVE_GETENTROPY 1
#elif !defined(_WIN32)
#define XML_DEV_URANDOM 1
#endif

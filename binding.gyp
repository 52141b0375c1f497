{
  'variables': {
    # tuned: vendored, with native/patches. stock: vendored, as released. system: -lexpat.
    'expat%': 'tuned',
    'werror%': 0,
  },
  'target_defaults': {
    'cflags': ['-fvisibility=hidden'],
    'include_dirs': ['native'],
    'xcode_settings': {
      'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
      'MACOSX_DEPLOYMENT_TARGET': '11.0',
    },
    'conditions': [
      ['expat != "system"', {'defines': ['XML_STATIC']}],
      ['expat == "tuned"', {
        'defines': ['EXPAT_SAX_TUNED'],
        'include_dirs': ['native/expat', 'native/vendor/tuned/lib'],
      }],
      ['expat == "stock"', {'include_dirs': ['native/expat', 'native/vendor/expat/lib']}],
    ],
  },
  'targets': [
    {
      'target_name': 'expat_sax',
      'sources': ['native/core.cc', 'native/node/addon.cc', 'native/node/thread_stack.cc'],
      # Relative, because make takes a space in a path for the end of it.
      'include_dirs': ['<!(node -p "path.relative(\'.\', path.dirname(require.resolve(\'node-addon-api\'))).replaceAll(path.sep, \'/\')")'],
      'defines': [
        'NAPI_VERSION=8',
        'NAPI_CPP_EXCEPTIONS',
        'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
        # A worker that is being ended cannot take an exception; that must not abort the process.
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
      ],
      'defines!': ['_HAS_EXCEPTIONS=0'],
      'cflags_cc!': ['-fno-exceptions'],
      'cflags_cc': ['-Wall', '-Wextra', '-fvisibility-inlines-hidden'],
      'xcode_settings': {'GCC_ENABLE_CPP_EXCEPTIONS': 'YES'},
      'msvs_settings': {'VCCLCompilerTool': {'ExceptionHandling': 1}},
      'conditions': [
        ['werror == 1', {'cflags_cc': ['-Werror']}],
        ['expat == "system"', {'libraries': ['-lexpat']}, {'dependencies': ['expat']}],
      ],
    },
  ],
  'conditions': [
    ['expat != "system"', {
      'targets': [
        {
          'target_name': 'expat',
          'type': 'static_library',
          'variables': {
            'conditions': [
              ['expat == "tuned"', {'lib': 'native/vendor/tuned/lib'}, {'lib': 'native/vendor/expat/lib'}],
            ],
          },
          'cflags': ['-Wno-unused-function'],  # the patches leave one without callers
          'sources': ['<(lib)/xcs.c', '<(lib)/xmlparse.c', '<(lib)/xmlrole.c', '<(lib)/xmltok.c'],
          'conditions': [
            ['OS == "win"',
              {'sources': ['<(lib)/random_rand_s.c']},
              {'sources': ['<(lib)/random_dev_urandom.c']}],
          ],
        },
      ],
    }],
  ],
}

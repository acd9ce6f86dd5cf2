$schema: https://json-schema.org/draft/2020-12/schema
description: Settings of the chirplike workflow. The defaults reproduce the paper.
type: object
additionalProperties: false
properties:
  results:
    description: Folder for all outputs.
    type: string
    minLength: 1
    default: results
  recordings:
    description: Files, folders or globs, each alone or with a name, reading options and labels.
    type: array
    items:
      type: [string, object]
      minLength: 1
      additionalProperties: false
      required: [path]
      properties:
        path: {type: string, minLength: 1}
        name: {type: string, minLength: 1}
        start: &position {type: [integer, string, "null"], minimum: 0}
        length: *position
        channel: &channel {type: [integer, string, "null"], minimum: 1, pattern: ^mean$, examples: [mean]}
        column: &column {type: [integer, string, "null"], minimum: 1}
        variable: &variable {type: [string, "null"]}
        sample_rate: &rate {type: [number, string, "null"], exclusiveMinimum: 0}
        resample: *rate
        time: &column_or_none {type: [integer, string, "null"], minimum: 1, examples: [none]}
        time_unit: &unit {type: [string, "null"]}
        timezone: &text {type: [string, "null"]}
        error: *column_or_none
        series: *text
        encoding: *text
        iq: &switch {type: [boolean, "null"]}
        centre: &centre {type: [number, string, "null"]}
        segments: &segments {type: [string, "null"]}
        tier: &tier {type: [integer, string, "null"], minimum: 1}
  sample_sheet:
    description: A table of recordings, with a path column and optional name and reading options.
    type: [string, "null"]
    default: null
  sample_sheet_encoding:
    description: The sheet's code page, such as cp1251, gbk or cp949, if it is not Unicode.
    type: [string, "null"]
    default: null
  reproduce:
    description: Whether the default target and the report include the simulations and Table 1.
    enum: [auto, true, false]
    default: auto
  tables_only:
    description: Skip each recording's sounds, figures and page, and work in groups.
    type: boolean
    default: false
  read:
    description: Reading options for recordings that do not set their own.
    type: object
    additionalProperties: false
    default: {}
    properties:
      start: *position
      length: *position
      channel: *channel
      column: *column
      variable: *variable
      sample_rate: *rate
      resample: *rate
      time: *column_or_none
      time_unit: *unit
      timezone: *text
      error: *column_or_none
      series: *text
      encoding: *text
      iq: *switch
      centre: *centre
  fit:
    type: object
    additionalProperties: false
    default: {}
    properties:
      criterion:
        description: The paper's BIC, or one that allows for coloured noise.
        enum: [bic, ar-bic]
        default: bic
      max_components:
        description: The most components that the criterion may choose.
        type: integer
        minimum: 1
        maximum: 200
        default: 60
      rates:
        description: The rates that the chirp model searches.
        enum: [auto, all, unaliased]
        default: auto
  track:
    description: The options of chirplike.track, for the target of that name.
    type: object
    additionalProperties: false
    default: {}
    properties:
      model: {type: string, default: harmonic}
      f0_range: {type: [array, "null"], minItems: 2, maxItems: 2, items: {type: [number, string]}}
      length: *position
      hop: *position
      p: &order {type: [integer, "null"], minimum: 0}
      q: *order
      hold: *position
      segments: *segments
      tier: *tier
  simulation:
    type: object
    additionalProperties: false
    default: {}
    properties:
      seed:
        description: With the cell and the replicate's index, it fixes each random stream.
        type: integer
        minimum: 0
        default: 1
      replicates:
        description: Replicates per cell.
        type: integer
        minimum: 2
        maximum: 100000000
        default: 1000
      chunk_size:
        description: Replicates of each cell of one signal and size in a job. It changes no result.
        type: integer
        minimum: 1
        default: 1000
      sizes:
        description: Signal lengths n.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 16, maximum: 32768}
        default: [100, 200, 300, 400, 500]
      sigma2:
        description: Variances of the noise's innovations.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, minimum: 1.0e-30, maximum: 1.0e+30}
        default: [0.1, 0.5, 1.0]
      snr_db:
        description: The first component's power over the noise's, for a comparison of estimators.
        type: array
        uniqueItems: true
        items: {type: number, minimum: -100, maximum: 200}
        default: []
      estimators:
        description: Names, each for a built-in estimator or for FILE.py:FUNCTION, which is run.
        type: object
        propertyNames: {minLength: 1}
        additionalProperties: {type: string}
        default: {}
      complex:
        description: Whether the samples of a comparison are complex.
        type: boolean
        default: false
      noises:
        description: Gaussian ARMA noises, X(t) = Σ ar[j] X(t−j) + ε(t) + Σ ma[j] ε(t−j).
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [name]
          properties:
            name: {type: string, minLength: 1}
            ar: &coefficients {type: array, items: {type: number}}
            ma: *coefficients
        default:
          - {name: iid}
          - {name: ma1, ma: [0.5]}
      signals:
        description: Sums of sinusoids (alpha), quadratics (beta) or chirps (both).
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          required: [name, components]
          properties:
            name: {type: string, minLength: 1}
            components:
              type: array
              minItems: 1
              maxItems: 200
              items:
                type: object
                additionalProperties: false
                required: [a, b]
                properties:
                  a: &amplitude {type: number, minimum: -1.0e+30, maximum: 1.0e+30}
                  b: *amplitude
                  alpha: &turn
                    type: number
                    exclusiveMinimum: -3.141592653589793
                    exclusiveMaximum: 3.141592653589793
                  beta: *turn
        default:
          - name: one_component
            components:
              - {a: 10, b: 10, alpha: 1.5}
              - {a: 10, b: 10, beta: 0.1}
          - name: two_component
            components:
              - {a: 10, b: 10, alpha: 1.5}
              - {a: 10, b: 10, beta: 0.1}
              - {a: 8, b: 8, alpha: 2.5}
              - {a: 8, b: 8, beta: 0.2}

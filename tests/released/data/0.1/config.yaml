# As shipped, these settings reproduce the paper. docs/reference.md describes every key.

results: results # folder for all outputs

# Files or globs, relative to this file. An entry may also be {path, name, start, length, ...}.
# These four are stand-ins for the paper's unpublished recordings. If you have the originals,
# list them as {name: AAA, path: ...}, and so on.
recordings:
  - data/vowels/AAA.txt
  - data/vowels/AHH.txt
  - data/vowels/UUU.txt
  - data/vowels/EEE.txt

sample_sheet: null # a table with a row per recording; it takes the place of the stand-ins
reproduce: auto # add the simulations and Table 1? auto: if AAA, AHH, UUU or EEE is listed above

read: # for recordings that do not set their own
  start: null # in samples from 0, or with a unit: 1.5s, 200ms
  length: null # likewise; with neither, a long recording gets a loud, steady 50 ms
  channel: null # from 1; null averages the channels
  column: null # a header's name, or a number from 1
  variable: null # a MATLAB variable, or a sheet of a workbook
  sample_rate: null # in Hz, for files that do not give one
  resample: null # in Hz; anti-aliased

fit:
  criterion: bic # the paper's; ar-bic allows for coloured noise
  max_components: 60 # the most that the criterion may choose
  rates: auto # chirp model: all, unaliased, or auto (all up to 1,024 samples)

simulation:
  seed: 1 # with the cell and the replicate's index, it fixes each random stream
  replicates: 1000 # per cell; raising it reuses finished chunks
  chunk_size: 1000 # replicates of one cell per job; it changes no result
  sizes: [100, 200, 300, 400, 500] # signal lengths n
  sigma2: [0.1, 0.5, 1.0] # variances of the innovations e
  noises: # X(t) = ar[0] X(t-1) + ... + e(t) + ma[0] e(t-1) + ...
    - { name: iid }
    - { name: ma1, ma: [0.5] }
  signals: # a cos(phi) + b sin(phi), phi = alpha t + beta t^2; both rates make a chirp
    - name: one_component
      components:
        - { a: 10, b: 10, alpha: 1.5 }
        - { a: 10, b: 10, beta: 0.1 }
    - name: two_component
      components:
        - { a: 10, b: 10, alpha: 1.5 }
        - { a: 10, b: 10, beta: 0.1 }
        - { a: 8, b: 8, alpha: 2.5 }
        - { a: 8, b: 8, beta: 0.2 }

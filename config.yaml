# As shipped, these settings reproduce the paper. docs/reference.md describes every key.

results: results # folder for all outputs

# Files, folders or globs, relative to this file. An entry may also be {path, name, start, ...}.
# These four are stand-ins for the paper's unpublished recordings. If you have the originals,
# list them as {name: AAA, path: ...}, and so on.
recordings:
  - data/vowels/AAA.txt
  - data/vowels/AHH.txt
  - data/vowels/UUU.txt
  - data/vowels/EEE.txt

sample_sheet: null # a table with a row per recording; it takes the place of the stand-ins
sample_sheet_encoding: null # its code page, such as cp1251, if it is not Unicode
reproduce: auto # add the simulations and Table 1? auto: if AAA, AHH, UUU or EEE is listed above
tables_only: false # true skips each recording's sounds, figures and page, and works in groups

read: # for recordings that do not set their own
  start: null # in samples from 0, or with a unit: 1.5s, 200ms
  length: null # likewise; by default the paper's fits get about 500 samples
  channel: null # from 1, or mean; null takes the strongest
  column: null # a header's name, or a number from 1
  variable: null # a MATLAB variable, or a sheet of a workbook
  sample_rate: null # in Hz, for files that do not give one
  resample: null # in Hz, anti-aliased; by default the paper's fits get a rate that suits them
  time: null # the column of the times, like column; null goes by the headings, none uses none
  time_unit: null # what the times count, such as ms or day, if their heading does not say
  timezone: null # of times that give no offset, such as Europe/Paris
  error: null # the column of the standard errors, like time
  series: null # of a table that holds several: its label, or all for one series of all rows
  encoding: null # of text that is not UTF-8, such as cp1251; null assumes cp1252
  iq: null # true if two channels or columns are I and Q
  centre: null # the frequency at 0 Hz, such as 433.92MHz

fit:
  criterion: bic # the paper's; ar-bic allows for coloured noise
  max_components: 60 # the most that the criterion may choose
  rates: auto # chirp model: all, unaliased, or auto (all up to 1,024 samples)

track: # for the target `track`, which follows each whole recording whatever its start and length
  model: harmonic # a voice's pitch; chirplet finds calls; the others go frame by frame
  f0_range: null # in Hz, such as [60, 500]: the pitch's range (null finds it), or the band of the calls
  length: null # of a frame, such as 20ms
  hop: null # between frames
  p: null # a fixed order; null lets each frame choose
  q: null
  hold: null # the longest break within one call, such as 10ms
  segments: null # labels to measure: a file, a folder, or auto for the one beside each recording
  tier: null # of a TextGrid that has several: a name, or a number from 1

simulation:
  seed: 1 # with the cell and the replicate's index, it fixes each random stream
  replicates: 1000 # per cell; raising it reuses finished chunks
  chunk_size: 1000 # replicates of each cell of one signal and size in a job; it changes no result
  sizes: [100, 200, 300, 400, 500] # signal lengths n
  sigma2: [0.1, 0.5, 1.0] # variances of the innovations e
  # With any of the next three, the target `simulation` compares estimators: docs/comparing.md
  snr_db: [] # such as [-10, 0, 10]
  estimators: {} # such as {joint: joint, mine: "mine.py:estimate"}; the run executes that file
  complex: false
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

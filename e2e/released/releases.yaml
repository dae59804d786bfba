# What `npm run test:released` runs against today's build, and where it may differ.
# A test is named by its file below e2e/, its groups and its title, with " > " between them.

releases:
  - "6beae0c"
  - "2cf8e19"

# Of each release, every test in e2e/ that needs only Node runs. The unit tests beside the source do not,
# nor do these, which check the release's own source or manual and would say nothing about today's build.
left_out:
  - repository/imports.test.ts
  - stack/docs.test.ts
  - install/local-service.slow.test.ts > without SPOOLER_URL, commands turn to the local service only if the user has one
  - wrap/docs.test.ts > every flag, setting and config option is documented
  - wrap/docs.test.ts > the example config is valid
  - wrap/life-cycle.slow.test.ts > on Windows, an upstream that leaves when its input closes has its grace
  - wrap/life-cycle.slow.test.ts > on Windows, an upstream that stays has its grace
  - wrap/sign-in.slow.test.ts > the command that a model is shown has nothing that a shell would act on
  # These two of 6beae0c count the service's processes just after a store. 2cf8e19 starts a query process 50 ms after
  # it, so they pass or fail by chance. Its own tests of the same names run, and check all the rest.
  - 6beae0c adapter/command.test.ts > a private service starts on need, is replaced with its spools if killed, and leaves nothing
  - 6beae0c adapter/command.test.ts > an adapter removes the files of a private service that was killed

# Each of these tests must fail in each release that its entry names. The kinds are:
#   corrected          The test expects a result that was wrong.
#   addition           The test expects exactly what there was, and there is more now.
#   between releases   Two releases differ, and today's build does as the later one.
differences:
  - kind: corrected
    reason: Pages of YAML that were smaller than was asked for lost records, and were marked. Now every record is fetched.
    releases: ["2cf8e19"]
    tests:
      - pages/all-pages.test.ts > a server that gets it wrong > a page that is smaller than the offset's step is found out by the service

  - kind: addition
    reason: "`spindl install` also gives each tool `from_sql`, so five servers cost up to 900 tokens more, not 700."
    releases: ["2cf8e19"]
    tests:
      - install/install.test.ts > a user with five servers > install keeps every tool's name and each server's environment, and adds at most 700 tokens

  - kind: corrected
    reason: A time in another spelling than its column's was compared as text, with a note. It is now compared as a time.
    releases: ["2cf8e19"]
    tests:
      - replies/values.test.ts > in JSON > SQL notes a time that is written in another form than its column's
      - replies/values.test.ts > in CSV > SQL notes a time that is written in another form than its column's

  - kind: corrected
    reason: A short page was taken for the last, which loses records where a server filters. One more page is asked for.
    releases: ["2cf8e19"]
    tests:
      - pages/all-pages.test.ts > the upstream gets the largest page size, unless the caller set one, and never all_pages

  - kind: addition
    reason: "`spindl export -o FILE.xlsx` writes a workbook, where it was refused."
    releases: ["2cf8e19"]
    tests:
      - install/install.test.ts > a user with five servers > list, stats, sql and export say what they show, and what they cannot do

  - kind: addition
    reason: There are more built-in tools and more commands.
    releases: ["6beae0c"]
    tests:
      - replies/spooler-tools.test.ts > every example in every built-in guide runs and finds something
      - adapter/command.test.ts > --version, --help, and the service's commands

  - kind: addition
    reason: The service runs queries in a process of its own, so the stack has one more.
    releases: ["6beae0c"]
    tests:
      - stack/stack.test.ts > npm start prints configuration that works, and leaves nothing running

  - kind: between releases
    reason: Since 2cf8e19 these four limits are gone, and only a query's deadline bounds its work.
    releases: ["6beae0c"]
    tests:
      - service/limits.test.ts > under a 512 MB heap > input past filters is refused
      - service/limits.test.ts > under a 512 MB heap > input past aggregates is refused
      - service/limits.test.ts > under a 512 MB heap > input past pattern_length is refused
      - service/limits.test.ts > under a 512 MB heap > input past expanded_rows is refused
      - replies/spooler-tools.test.ts > mistake 7 in spooler_query is an error with a next step

  - kind: corrected
    reason: A tool that runs only as a task was listed, though no call of it could succeed.
    releases: ["6beae0c"]
    tests:
      - "wrap/reference-servers.test.ts > with a validating legacy client > everything: content, questions, resources, prompts and completions are equal"
      - "wrap/reference-servers.test.ts > with a validating modern client > everything: content, questions, resources, prompts and completions are equal"

  - kind: between releases
    reason: Since 2cf8e19 a call that meets a forgotten session is sent on a new one, and does not fail.
    releases: ["6beae0c"]
    tests:
      - wrap/remote.test.ts > when an upstream forgets its session, one call fails without running and the next reconnects

  - kind: addition
    reason: >-
      In the default profile, a text that 6beae0c stored as lines has that spool again, after the table that 2cf8e19
      found in it. These tests expect one spool.
    releases: ["2cf8e19"]
    tests:
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > pipes
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > psql
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > mysql
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > box
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > aligned
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > html
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > xml children
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > xml attributes
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > numbered blocks
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > blocks
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > toon
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > in a frame of bars
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > psql with wrapped cells
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > psql with its count
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > aligned under a rule
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > psql's expanded display
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > bold fields
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > a database's XML
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > a page with a table
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > fields with a repeated key
      - replies/shapes.test.ts > a clean table has its columns, count and sum, and no note > fields under headings
      - replies/shapes.test.ts > cells > of ps, where a wide number pushes the others aside
      - replies/shapes.test.ts > cells > of XML, where no entity is fetched or expanded
      - replies/shapes.test.ts > cells > of HTML that span rows
      - replies/shapes.test.ts > blocks > fields in a block for each record are one table

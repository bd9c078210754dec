if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255,39

syntax keyword clocksKeyword     let in async finish clocked future force
syntax keyword clocksKeyword     def call nextgroup=clocksProcedure skipwhite skipempty
syntax keyword clocksConditional if else
syntax keyword clocksRepeat      while repeat
syntax keyword clocksOperation   makeClock resume drop next
syntax keyword clocksException   try catch throw
syntax keyword clocksReserved    join import
" These are keywords only after the block of a `try` or `catch`, and after the `:` of a grant.
syntax match   clocksException   /\<finally\>\ze\s*(/
syntax match   clocksMode        /\%(:\s*\)\@80<=\<\%(signal\|wait\)\>/
syntax match   clocksProcedure   /\k\+/ contained
syntax match   clocksNumber      /\<\d\+\>/

syntax match  clocksLineComment  +//.*+ contains=@Spell
syntax region clocksBlockComment start=/{-/ end=/-}/ contains=clocksBlockComment,@Spell
" Block comments nest, so a nearby delimiter does not tell whether a line is inside one.
syntax sync minlines=500

highlight default link clocksKeyword      Keyword
highlight default link clocksConditional  Conditional
highlight default link clocksRepeat       Repeat
highlight default link clocksOperation    Special
highlight default link clocksException    Exception
highlight default link clocksMode         StorageClass
highlight default link clocksReserved     Error
highlight default link clocksProcedure    Function
highlight default link clocksNumber       Number
highlight default link clocksLineComment  Comment
highlight default link clocksBlockComment Comment

let b:current_syntax = 'clocks'

" Highlighting for .bilevel models, in Neovim and Vim.
if exists("b:current_syntax")
  finish
endif

syntax keyword bilevelStatement set param check leader follower var let minimize maximize
syntax match bilevelStatement /\<subject\>\%(\s\+to\>\)\?\|\<data\ze\s*"/
syntax match bilevelStatement /\<\%(title\|currency\)\ze\s*"/
syntax match bilevelStatement /^\s*\zs\%(show\|read\|ignore\|keep\|equilibrium\)\%(\s\+only\>\)\?\ze\s\+\K/
syntax match bilevelKeyword /\<\%(as\|sheet\|column\|row\|under\)\ze\s*"\|\<from\ze\s\+\%(sheet\|column\|row\)\>\|\<by\ze\s\+\K/
syntax keyword bilevelKeyword for in if then else and or not union inter diff
syntax match bilevelKeyword /\%([[:alnum:]_\])]\s\+\|^\s*\)\@<=implies\ze\%(\s*$\|\s\+[[:alnum:]_(]\|\s\+-\w\)/
syntax keyword bilevelAttribute binary integer step default within
syntax match bilevelFunction /\<\%(sum\|min\|max\|abs\|floor\|ceil\|round\|sqrt\|card\|first\|last\|ord\|prev\|next\|piecewise\|dual\)\ze\s*(/
syntax match bilevelNumber /\<\d\+\%(\.\d\+\)\?\%([eE][-+]\?\d\+\)\?/
syntax region bilevelString start=/"/ skip=/\\["\\]/ end=/"/ oneline
syntax match bilevelComment /#.*/ contains=@Spell

highlight default link bilevelStatement Statement
highlight default link bilevelKeyword Keyword
highlight default link bilevelAttribute Type
highlight default link bilevelFunction Function
highlight default link bilevelNumber Number
highlight default link bilevelString String
highlight default link bilevelComment Comment

let b:current_syntax = "bilevel"

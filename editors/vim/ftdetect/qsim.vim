autocmd BufNewFile,BufRead *.qsim set filetype=qsim

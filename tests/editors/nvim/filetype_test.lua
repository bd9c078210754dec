local expect = require('expect')

local WITHOUT_SERVER = { init = 'vim.g.loaded_x10clocks = true' }

---@type Tests
local tests = {}

tests['every construct is highlighted'] = function(editor)
  editor:open('every-construct', WITHOUT_SERVER)
  for word, group in pairs({
    still = 'clocksBlockComment',
    phase = 'clocksLineComment',
    def = 'clocksKeyword',
    call = 'clocksKeyword',
    step = 'clocksProcedure',
    resume = 'clocksOperation',
    ['if'] = 'clocksConditional',
    ['else'] = 'clocksConditional',
    ['while'] = 'clocksRepeat',
    ['repeat'] = 'clocksRepeat',
    future = 'clocksKeyword',
    throw = 'clocksException',
    finally = 'clocksException',
    signal = 'clocksMode',
    wait = '',
    ['3'] = 'clocksNumber',
    ["drop'"] = '',
  }) do
    local found = editor:run(function(text)
      vim.fn.cursor(1, 1)
      local line, column = unpack(vim.fn.searchpos([[\<]] .. text .. [[\>]]))
      assert(line > 0, text .. ' is not in the program')
      return vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name')
    end, word)
    expect.equal({ word, found }, { word, group })
  end
end

tests['new lines are indented, and gcc comments'] = function(editor)
  editor:open('clean', WITHOUT_SERVER)
  editor:type('ggcGfinish (<CR>async ( {- ) -}<CR>a;<CR>b<CR>)<CR>)<Esc>3Ggcc')
  editor:expect_lines({ 'finish (', '  async ( {- ) -}', '    // a;', '    b', '  )', ')' })
end

return tests

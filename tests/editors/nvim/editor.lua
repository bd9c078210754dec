--- A real Neovim in a fresh home, with the plugin installed as a package, driven over RPC.
local expect = require('expect')

local here = vim.fs.dirname(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)))
local PROGRAMS = vim.fs.normalize(here .. '/../programs')
local REPOSITORY = vim.fs.normalize(here .. '/../../..')
local PLUGIN = vim.env.X10CLOCKS_PLUGIN or REPOSITORY .. '/editors/nvim'
local HANG_TIMEOUT_MS = 300000

---@class Editor
---@field server string the binary under test
---@field home string
---@field private installed string
---@field private job integer?
---@field private watchdog uv.uv_timer_t
local Editor = {}
Editor.__index = Editor
Editor.PROGRAMS = PROGRAMS

---@return Editor
function Editor.new()
  local server = assert(vim.env.X10CLOCKS_SERVER, 'X10CLOCKS_SERVER is not set; run scripts/test nvim')
  local home = vim.fn.tempname()
  local installed = home .. '/data/nvim/site/pack/x10clocks/start/x10clocks'
  for _, folder in ipairs({ vim.fs.dirname(installed), home .. '/config/nvim', home .. '/my café' }) do
    vim.fn.mkdir(folder, 'p')
  end
  assert(vim.uv.fs_symlink(PLUGIN, installed, { dir = true }))
  return setmetatable({ server = server, home = home, installed = installed }, Editor)
end

--- Replaces the plugin by a clone of the repository's last commit, as a plugin manager makes it.
---@param folder? string where to put it, if not among the packages
function Editor:install_clone(folder)
  assert(vim.uv.fs_unlink(self.installed))
  local url = vim.uri_from_fname(REPOSITORY)
  local git = vim.system({ 'git', 'clone', '--quiet', '--depth=1', url, folder or self.installed }):wait()
  assert(git.code == 0, git.stderr)
end

---@class OpenOptions
---@field init? string the user's init.lua
---@field on_path? boolean whether the server is on PATH; it is by default

--- Starts Neovim on a copy of a file of `programs/`. An `.x10` file is named in full, and comes
--- with the others of its folder, as a project.
---@param program string
---@param options? OpenOptions
function Editor:open(program, options)
  options = options or {}
  local folder, is_x10 = self.home .. '/my café/', vim.endswith(program, '.x10')
  local source = ('%s/%s%s'):format(PROGRAMS, program, is_x10 and '' or '.clocks')
  local file = folder .. vim.fs.basename(source)
  for name in vim.fs.dir(vim.fs.dirname(source)) do
    if is_x10 or name == vim.fs.basename(source) then
      assert(vim.uv.fs_copyfile(vim.fs.joinpath(vim.fs.dirname(source), name), folder .. name))
    end
  end
  if is_x10 then
    vim.fn.mkdir(folder .. '.git')
  end
  vim.fn.writefile(vim.split(options.init or '', '\n'), self.home .. '/config/nvim/init.lua')

  self.job = vim.fn.jobstart({ vim.v.progpath, '--embed', '--headless', '-n', file }, {
    rpc = true,
    cwd = self.home,
    env = {
      PATH = options.on_path == false and self.home or vim.fs.dirname(self.server),
      XDG_CONFIG_HOME = self.home .. '/config',
      XDG_DATA_HOME = self.home .. '/data',
      XDG_STATE_HOME = self.home .. '/state',
      XDG_CACHE_HOME = self.home .. '/cache',
    },
  })
  -- An RPC request has no time-out of its own.
  local pid = vim.fn.jobpid(self.job)
  self.watchdog = assert(vim.uv.new_timer())
  self.watchdog:start(HANG_TIMEOUT_MS, 0, function()
    vim.uv.kill(pid, 'sigkill')
  end)
  self:eventually(function()
    return vim.v.vim_did_enter
  end, 1)
end

--- Runs a function inside the editor, where it cannot see the test's local variables.
---@param action function
---@param ... any its arguments
---@return any
function Editor:run(action, ...)
  local call = 'return assert(loadstring((...)))(select(2, ...))'
  return vim.rpcrequest(self.job, 'nvim_exec_lua', call, { string.dump(action), ... })
end

--- Waits until a function, run inside the editor, returns `expected`.
---@param observe function
---@param expected any
---@param ... any the function's arguments
function Editor:eventually(observe, expected, ...)
  local arguments = { ... }
  expect.eventually(function()
    return self:run(observe, unpack(arguments))
  end, expected)
end

---@param keys string as in a mapping
function Editor:type(keys)
  self:run(function(typed)
    vim.api.nvim_feedkeys(vim.keycode(typed), 'tx', false)
  end, keys)
end

---@param command string
function Editor:command(command)
  vim.rpcrequest(self.job, 'nvim_command', command)
end

--- Applies the code action with this title at the cursor.
---@param title string
function Editor:apply_fix(title)
  self:run(function(wanted)
    vim.lsp.buf.code_action({
      apply = true,
      filter = function(action)
        return action.title == wanted
      end,
    })
  end, title)
end

---@param lines string[]
function Editor:expect_lines(lines)
  self:eventually(function()
    return vim.api.nvim_buf_get_lines(0, 0, -1, true)
  end, lines)
end

---@param diagnostics string[] each as `LINE: MESSAGE`
function Editor:expect_diagnostics(diagnostics)
  self:eventually(function()
    return vim.tbl_map(function(diagnostic)
      return ('%d: %s'):format(diagnostic.lnum + 1, diagnostic.message)
    end, vim.diagnostic.get(0))
  end, diagnostics)
end

--- Looks at the virtual text that is drawn, not at the server's answer.
---@param line integer
---@param hint string the state, without the change that may follow it; empty for none
function Editor:expect_hint(line, hint)
  self:eventually(function(row)
    vim.cmd('redraw!')
    local namespace = vim.api.nvim_get_namespaces()['nvim.lsp.inlayhint'] or -1
    local text = ''
    for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, { row, 0 }, { row, -1 }, { details = true })) do
      for _, chunk in ipairs(mark[4].virt_text or {}) do
        text = text .. chunk[1]
      end
    end
    return vim.trim((text:gsub('←.*', '')))
  end, hint, line - 1)
end

--- Waits for a message, then forgets all messages, so that an expected error does not fail the test.
---@param part string
function Editor:expect_message(part)
  expect.eventually_contains(function()
    return self:run(function()
      return vim.fn.execute('messages')
    end)
  end, part)
  self:command('messages clear | let v:errmsg = ""')
end

---@return string[]
function Editor:logged_problems()
  local log = self.home .. '/state/nvim/lsp.log'
  return vim.tbl_filter(function(line)
    return line:find('^%[ERROR%]') ~= nil or line:find('^%[WARN%]') ~= nil
  end, vim.uv.fs_stat(log) and vim.fn.readfile(log) or {})
end

--- Waits for a problem in the LSP log, then empties the log.
---@param part string
function Editor:expect_logged(part)
  expect.eventually_contains(function()
    return table.concat(self:logged_problems(), '\n')
  end, part)
  vim.fn.writefile({}, self.home .. '/state/nvim/lsp.log')
end

--- Quits as a user does. No error may have been shown or logged, and no process may be left.
function Editor:quit()
  expect.equal(vim.rpcrequest(self.job, 'nvim_get_vvar', 'errmsg'), '')
  local children = vim.api.nvim_get_proc_children(vim.fn.jobpid(self.job))
  vim.rpcnotify(self.job, 'nvim_command', 'qall!')
  expect.equal(vim.fn.jobwait({ self.job }), { 0 })
  expect.eventually(function()
    return vim.tbl_filter(function(pid)
      return vim.uv.kill(pid, 0) == 0
    end, children)
  end, {})
  expect.equal(self:logged_problems(), {})
end

function Editor:dispose()
  if self.job then
    self.watchdog:close()
    vim.fn.jobstop(self.job)
  end
  vim.fn.delete(self.home, 'rf')
end

return Editor
